"""What is owed to the people in a study: their recruiter's IDs kept apart, withdrawal, erasure and payment."""
