"""Days in the post, as the R package PhysicalActivity finds them: by a statistical bound or a fitted model."""
