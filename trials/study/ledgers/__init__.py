"""The small files that must outlast a connection or a folder: time spent, shared trials and withdrawals."""
