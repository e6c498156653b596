# One process for each device. Lightning's plain ddp starts the whole command again, and so would repeat a sweep.
defaults:
  - default

strategy: ddp_spawn
devices: 2
num_nodes: 1
