//go:build linux

package testkeyring

// Wallet is the name of KWallet's wallet.
const Wallet = "kdewallet"

const kwalletPath, kwallet = "/modules/kwalletd5", "org.kde.KWallet."

// CloseWallet locks KWallet's wallet.
func (k *Keyring) CloseWallet() {
	k.call(kwalletPath, kwallet+"close", Wallet, true)
	k.await("the wallet to close", func() bool { return !k.walletIsOpen() })
}

// OpenWallet opens the wallet as a login does, after which KWallet still calls it
// locked.
func (k *Keyring) OpenWallet() {
	hash := make([]byte, 56) // as in .ci/with-desktop
	for i := range hash {
		hash[i] = byte(i + 1)
	}
	k.call(kwalletPath, kwallet+"pamOpen", Wallet, hash, int32(0))
	k.await("the wallet to open", k.walletIsOpen)
}

func (k *Keyring) walletIsOpen() (open bool) {
	k.check(k.call(kwalletPath, kwallet+"isOpen", Wallet).Store(&open))
	return open
}
