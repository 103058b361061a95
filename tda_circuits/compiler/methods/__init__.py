"""What each method of estimation adds to the error budget."""
