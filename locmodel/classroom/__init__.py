"""The lab's bench and its checks."""
