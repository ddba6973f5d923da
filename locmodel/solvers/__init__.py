"""The searches. They see a Problem's arrays, and nothing of regions, money or Tokyo."""
