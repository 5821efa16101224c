"""Loading catalogue records: matching each with its earlier versions, and writing its edition and copies."""
