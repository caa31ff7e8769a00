"""What services and transports share: requests and replies, staged outputs, workers and user folders."""
