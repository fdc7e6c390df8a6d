"""What every suite needs: measuring, serving, known answers and reporting."""
