"""Reading ROSCO's files, and converting them."""
