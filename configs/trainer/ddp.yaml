# One process for each device. Lightning's plain ddp starts the whole command again, and so would repeat a sweep.
# Under srun with a task for each device, those tasks are the processes.
defaults:
  - default

strategy: ddp_spawn
devices: 2
num_nodes: 1
