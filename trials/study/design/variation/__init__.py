"""What varies from trial to trial: factors, staircases and recordings to watch."""
