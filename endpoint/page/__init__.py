"""What the pages for people show. ``web/pages.py`` has their routes."""
