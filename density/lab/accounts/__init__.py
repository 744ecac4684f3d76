"""People, their passwords and sign-ins, and what each is authorised to do."""
