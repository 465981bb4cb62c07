"""Starting, reaching and stopping clusters."""
