"""Open firmware and a simulator for an automatic blood-pressure cuff."""
