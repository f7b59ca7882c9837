"""What the conformance checks run."""
