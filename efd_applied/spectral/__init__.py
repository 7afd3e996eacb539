"""What our methods share: the spectrum, its lines and their fit, spikes, linear prediction."""
