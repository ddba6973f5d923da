"""What-if scenarios, and the Jupyter widgets that drive them."""
