"""Safety records (安否情報) in a store: finding people, and passing records between shelters."""
