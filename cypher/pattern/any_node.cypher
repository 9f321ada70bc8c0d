(payment:<<payment>>)
