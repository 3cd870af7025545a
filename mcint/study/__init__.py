"""The bias study: generators against problems. Only this part of mcint uses the battery."""
