"""The evacuation planner against its targets: python -m benchmarks.evacuation"""
