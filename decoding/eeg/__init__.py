"""From EEG samples to decisions: filters, artifact checks, decoders, triggers and evaluation."""
