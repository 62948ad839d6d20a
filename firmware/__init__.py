"""What runs on the device: controller, safety gate, signal chain and estimators."""
