"""What the methods are made of: the classes that they share, and their arithmetic."""
