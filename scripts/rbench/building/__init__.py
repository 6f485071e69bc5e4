"""What a user's files are, what they define, and how they are compiled."""
