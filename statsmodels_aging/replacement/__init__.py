"""What replacing at an age costs, and the advice that `report.decision` draws from that."""
