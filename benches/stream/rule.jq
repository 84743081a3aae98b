{id, total: (.price * .quantity * (if .status == "paid" then 1 - .discount else 1 end))}
