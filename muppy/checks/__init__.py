"""What is doubtful in inputs that could be read: each module gives warnings and changes nothing."""
