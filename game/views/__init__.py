"""Drawing a scene, in first person or from above."""
