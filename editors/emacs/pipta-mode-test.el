;;; pipta-mode-test.el --- Run by editors/test, against the real server  -*- lexical-binding: t -*-

(package-initialize)
(require 'ert)
(require 'eglot)
(require 'pipta-mode)

(defmacro pipta-test-with-example (&rest body)
  "Run BODY in a buffer that visits a copy of the running example."
  `(let* ((folder (make-temp-file "pipta" t))
          (file (expand-file-name "running example.pipta" folder)))
     (copy-file (getenv "PIPTA_EXAMPLE") file)
     (unwind-protect (with-current-buffer (find-file-noselect file) ,@body)
       (delete-directory folder t))))

(defun pipta-test-go (text)
  "Put point at the first TEXT outside the comments."
  (goto-char (point-min))
  (re-search-forward (concat "^[^/\n]*?\\(" (regexp-quote text) "\\)"))
  (goto-char (match-beginning 1)))

(defun pipta-test-await (condition)
  "Serve the connection until CONDITION gives a value, and return it."
  (with-timeout (120 (ert-fail "The condition never held"))
    (while (not (funcall condition))
      (accept-process-output nil 0.05)))
  (funcall condition))

(defun pipta-test-warning ()
  "The diagnostic that says where the example is inconsistent."
  (seq-find (lambda (diagnostic) (string-match-p "inconsistent when `?gamma >= 2" (flymake-diagnostic-text diagnostic)))
            (flymake-diagnostics)))

(ert-deftest pipta-highlights ()
  (pipta-test-with-example
   (should (eq major-mode 'pipta-mode))
   (font-lock-ensure)
   (should (memq (get-text-property 4 'face) '(font-lock-comment-face font-lock-comment-delimiter-face)))
   (pcase-dolist (`(,text . ,face) '(("automaton" . font-lock-keyword-face)
                                     ("b when" . font-lock-function-name-face)
                                     ("0.5" . font-lock-constant-face)
                                     ("l1 do" . font-lock-type-face)))
     (pipta-test-go text)
     (should (eq (get-text-property (point) 'face) face)))))

(ert-deftest pipta-indents-as-the-formatter-does ()
  (pipta-test-with-example
   (let ((formatted (buffer-string)))
     (indent-rigidly (point-min) (point-max) -100)
     (indent-region (point-min) (point-max))
     (should (equal (buffer-string) formatted)))))

(ert-deftest pipta-warns-hovers-and-repairs ()
  (pipta-test-with-example
   (let ((pipta-program (getenv "PIPTA_SERVER"))
         (eglot-sync-connect t)
         (eglot-connect-timeout 120))
     (call-interactively #'eglot)
     (flymake-start)
     (pipta-test-go "on b")
     (let ((warning (pipta-test-await #'pipta-test-warning))
           (server (eglot-current-server))
           hover)
       (should (= (line-number-at-pos (flymake-diagnostic-beg warning)) (line-number-at-pos)))
       (pipta-test-await (lambda () (string-match-p "gamma < 2" (or pipta-status ""))))

       (pipta-test-go "l1 {")
       ;; No request waits for the zones, and on a loaded machine only the first may be there.
       (pipta-test-await
        (lambda ()
          (let ((reply (jsonrpc-request server :textDocument/hover (eglot--TextDocumentPositionParams) :timeout 120)))
            (setq hover (eglot--hover-info (plist-get reply :contents)))
            (not (string-match-p "still being computed\\|the first" hover)))))
       (should (string-search "x - y < 2" hover))

       (cl-letf (((symbol-function 'completing-read)
                  (lambda (_prompt choices _predicate _match _input _history default) (or default (caar choices)))))
         (let ((last-nonmenu-event ?a) ; as from the keyboard, which asks in the minibuffer
               (jsonrpc-default-request-timeout 120))
           (funcall-interactively #'eglot-code-actions (flymake-diagnostic-beg warning) (flymake-diagnostic-end warning) "quickfix" t)))
       (should (buffer-modified-p))
       ;; A batch Emacs is never idle, which is when Eglot sends changes.
       (eglot--signal-textDocument/didChange)
       (flymake-start)
       (pipta-test-await (lambda () (and (string-match-p "\\`consistent[^<]*\\'" pipta-status) (not (pipta-test-warning)))))
       (eglot-shutdown server nil 120)))))

;;; pipta-mode-test.el ends here
