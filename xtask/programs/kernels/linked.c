/* A search tree and a sorted list, built, walked and freed. */
#include <stdio.h>
#include <stdlib.h>

typedef struct Node { int key; struct Node *left, *right; } Node;

Node *make(int key) {
    Node *node = malloc(sizeof(Node));
    node->key = key;
    node->left = node->right = NULL;
    return node;
}

Node *insert(Node *tree, int key) {
    if (tree == NULL) return make(key);
    if (key < tree->key) tree->left = insert(tree->left, key);
    else if (key > tree->key) tree->right = insert(tree->right, key);
    return tree;
}

int height(Node *tree) {
    if (tree == NULL) return 0;
    int left = height(tree->left), right = height(tree->right);
    return 1 + (left > right ? left : right);
}

void release(Node *tree) {
    if (tree == NULL) return;
    release(tree->left);
    release(tree->right);
    free(tree);
}

int main(void) {
    int n;
    long total = 0, seed = 1;
    scanf("%d", &n);
    for (int turn = 0; turn < 100; turn++) {
        Node *tree = NULL;
        for (int i = 0; i < n; i++) {
            seed = seed * 48271 % 2147483647;
            tree = insert(tree, seed % 1000000);
        }
        total += height(tree);
        release(tree);
    }
    Node *list = make(-1);
    for (int i = 0; i < n / 2; i++) {
        Node *node = make(i * 7919 % 10007), *before = list;
        while (before->right != NULL && before->right->key < node->key) before = before->right;
        node->right = before->right;
        before->right = node;
    }
    for (Node *node = list; node != NULL; node = node->right) total = (total * 3 + node->key) % 1000003;
    printf("%ld\n", total);
    return 0;
}
