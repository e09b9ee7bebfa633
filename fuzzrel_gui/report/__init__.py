"""The PDF report and the other exports."""
