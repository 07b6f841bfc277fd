"""From any model of a pipe to Q, the verdict, what decides it, the wall and the levers."""
