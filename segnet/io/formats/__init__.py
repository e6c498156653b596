"""One module for each label format. `parse` reads text, `render` yields it, and `recognises` judges its start."""
