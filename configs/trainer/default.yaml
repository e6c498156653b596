# Arguments of Lightning's Trainer. Add any other with +trainer.KEY=VALUE.
devices: 1
precision: 32-true  # bf16-mixed is about twice as fast on GPUs, and on CPUs that have bfloat16
max_epochs: null  # null leaves the length of training to the model
