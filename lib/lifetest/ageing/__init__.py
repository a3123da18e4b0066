"""How the failure rate changes with age, allowing for conditions and for rounded times."""
