"""The paper's claims, our fits, and the saved results."""
