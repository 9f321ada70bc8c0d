()-[payment:<<types>>]->()
