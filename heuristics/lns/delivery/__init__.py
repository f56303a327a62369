"""The delivery problem, which has neither stocks nor times: string removal."""
