echo '{"status": "time-limit", "nodes": 3}' > "$2"
