"""Verification, by numerics that share no code with the derivation."""

from symsil.checks.verification import Check, Verification, effort, verify

__all__ = ["Check", "Verification", "effort", "verify"]
