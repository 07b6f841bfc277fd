"""The ground of a collapse study: its layers, its mesh, and its hold on the pipe."""
