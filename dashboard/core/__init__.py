"""What every page stands on: a tab's session and state, links, jobs and translation."""
