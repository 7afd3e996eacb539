"""What a mode is: its amplitude and frequency in time, its envelope's line and its damping."""
