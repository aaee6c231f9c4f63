//go:build unix

package daemon

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/pbkdf2"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"
)

const (
	bwUser         = "11111111-1111-4111-8111-111111111111"
	bwOrganisation = "22222222-2222-4222-8222-222222222222"
	bwEmail        = "me@mail.example"
	bwIterations   = 600_000 // with fewer, bw would have the server raise them
	bwDate         = "2024-03-01T12:00:00.000Z"
)

type object = map[string]any

var base64Of = base64.StdEncoding.EncodeToString

// A bwKey is 32 bytes for AES and 32 for HMAC.
type bwKey []byte

func newBWKey() bwKey {
	key := make(bwKey, 64)
	rand.Read(key)
	return key
}

func (k bwKey) seal(text []byte) string {
	iv, pad := newBWKey()[:aes.BlockSize], aes.BlockSize-len(text)%aes.BlockSize
	data := slices.Concat(text, bytes.Repeat([]byte{byte(pad)}, pad))
	block, _ := aes.NewCipher(k[:32])
	cipher.NewCBCEncrypter(block, iv).CryptBlocks(data, data)
	mac := hmac.New(sha256.New, k[32:])
	mac.Write(slices.Concat(iv, data))
	return "2." + base64Of(iv) + "|" + base64Of(data) + "|" + base64Of(mac.Sum(nil))
}

// A bitwardenServer is as much of Bitwarden's server as bw needs to log in to one
// account and sync it. It listens on loopback.
type bitwardenServer struct {
	*httptest.Server
	userKey, orgKey bwKey
	keys            object // the account's key pair
	wrappedUserKey  string
	wrappedOrgKey   string

	mu            sync.Mutex
	items         []object
	premium       bool
	down, revoked bool
	requests      int
}

func newBitwardenServer(t *testing.T, password string) *bitwardenServer {
	b := &bitwardenServer{userKey: newBWKey(), orgKey: newBWKey()}
	pair, err := rsa.GenerateKey(rand.Reader, 2048)
	must(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(pair)
	must(t, err)
	public, err := x509.MarshalPKIXPublicKey(&pair.PublicKey)
	must(t, err)
	orgKey, err := rsa.EncryptOAEP(sha1.New(), rand.Reader, &pair.PublicKey, b.orgKey, nil)
	must(t, err)
	b.keys = object{"publicKeyEncryptionKeyPair": object{"publicKey": base64Of(public), "wrappedPrivateKey": b.userKey.seal(private)}}
	b.wrappedOrgKey = "4." + base64Of(orgKey)
	b.wrappedUserKey = masterKey(t, password).seal(b.userKey)
	b.Server = httptest.NewTLSServer(b) // bw refuses plain HTTP
	t.Cleanup(b.Close)
	return b
}

// with runs do while no request is being served.
func (b *bitwardenServer) with(do func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	do()
}

func masterKey(t *testing.T, password string) (stretched bwKey) {
	master, err := pbkdf2.Key(sha256.New, password, []byte(bwEmail), bwIterations, 32)
	must(t, err)
	for _, use := range []string{"enc", "mac"} {
		half, err := hkdf.Expand(sha256.New, master, use, 32)
		must(t, err)
		stretched = append(stretched, half...)
	}
	return stretched
}

// add adds a login, with any further fields of an item.
func (b *bitwardenServer) add(site, password string, item object) {
	key := b.userKey
	if item["organizationId"] != nil {
		key = b.orgKey
	}
	seal := func(text string) string { return key.seal([]byte(text)) }
	item["type"], item["name"], item["creationDate"], item["revisionDate"] = 1, seal(site), bwDate, bwDate
	item["edit"], item["viewPassword"], item["reprompt"], item["collectionIds"] = true, true, 0, []string{}
	item["login"] = object{"username": seal("me"), "password": seal(password), "uris": []object{{"uri": seal("https://" + site)}}}
	b.with(func() {
		item["id"] = fmt.Sprintf("33333333-3333-4333-8333-%012d", len(b.items))
		b.items = append(b.items, item)
	})
}

func (b *bitwardenServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.requests++
	unlock := object{"salt": bwEmail, "kdf": object{"kdfType": 0, "iterations": bwIterations}, "masterKeyEncryptedUserKey": b.wrappedUserKey}
	status, answer := http.StatusOK, object{}
	switch path := r.URL.Path; {
	case b.down:
		status = http.StatusServiceUnavailable
	case path == "/identity/connect/token" && b.revoked:
		status, answer = http.StatusBadRequest, object{"error": "invalid_grant"}
	case path == "/identity/connect/token":
		claims, _ := json.Marshal(object{"sub": bwUser, "email": bwEmail, "client_id": "cli", "exp": time.Now().Add(time.Hour).Unix()})
		answer = object{
			"access_token": "e30." + base64.RawURLEncoding.EncodeToString(claims) + ".e30", "token_type": "Bearer", "expires_in": 3600,
			"refresh_token": "again", "Key": b.wrappedUserKey, "AccountKeys": b.keys, "Kdf": 0, "KdfIterations": bwIterations,
			"UserDecryptionOptions": object{"HasMasterPassword": true, "MasterPasswordUnlock": unlock},
		}
	case path == "/identity/accounts/prelogin", path == "/identity/accounts/prelogin/password":
		answer = object{"kdf": 0, "kdfIterations": bwIterations}
	case path == "/api/config":
		answer = object{"version": "2026.6.0", "featureStates": object{}}
	case path == "/api/sync":
		answer = object{
			"profile": object{
				"id": bwUser, "email": bwEmail, "key": b.wrappedUserKey, "accountKeys": b.keys, "securityStamp": "stamp",
				"premium": b.premium, "creationDate": bwDate, "providers": []object{}, "providerOrganizations": []object{},
				"organizations": []object{{"id": bwOrganisation, "name": "Family", "key": b.wrappedOrgKey, "enabled": true, "status": 2, "type": 2}},
			},
			"userDecryption": object{"masterPasswordUnlock": unlock}, "ciphers": b.items,
			"folders": []object{}, "collections": []object{}, "sends": []object{}, "policies": []object{},
		}
	default:
		status = http.StatusNotFound
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(answer)
}
