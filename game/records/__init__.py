"""Patients, sessions, trials and raw signals, kept so that they survive a crash."""
