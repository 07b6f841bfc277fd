"""What results are shown with: tables, figures, the terminal and the HTML report."""
