_target_: tests.toy_method.Loudness
threshold: 1e-2
