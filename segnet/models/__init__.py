"""What has weights, and the file that stores them."""
