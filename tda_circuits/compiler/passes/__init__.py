"""What the menu learns of a graph in order to offer cheaper stages."""
