"""What the pages of every app share: form fields, lists, charts and panels."""
