// The browser's half of scripted.py. It is put before each script that has a wire.

const wireOf = (model) => model.widget_manager.get_model(model.get("wire").replace("IPY_MODEL_", ""));

