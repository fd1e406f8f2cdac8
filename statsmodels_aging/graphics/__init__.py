"""Plots and the HTML page. Matplotlib is imported on first use."""
