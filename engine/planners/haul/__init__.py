"""From the disposal sites by road and rail to the final destinations."""
