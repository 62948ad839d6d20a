"""A builder's own study: measuring people beside a reference monitor, and sharing that."""
