"""The diagram editor. The canvas only shows the model; gestures and commands edit it."""
